"""The linear algebra and inference that the maths packages share."""
