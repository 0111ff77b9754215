"""Steps that carry scenarios to banks' losses and capital."""
