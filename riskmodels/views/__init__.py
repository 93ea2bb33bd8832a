"""The pages of the model, of each kind of analysis, and the dashboard.

``analyses`` has what the kinds share. A view calls a service, and holds no rule of its own.
"""
