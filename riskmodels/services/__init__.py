"""What is done to a study's model and analyses in the database.

Each change makes a new model version or a new analysis. Those that exist never change.
"""
