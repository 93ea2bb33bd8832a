"""An app for a real installation under test, with jobs that wait or crash when told to."""
