"""Arrays in, frozen results out. Nothing here knows a spec, a file, a finding or a report."""
