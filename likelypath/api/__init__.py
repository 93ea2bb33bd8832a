"""The HTTP API. Each stage has a router, which ``root`` names in a string."""
