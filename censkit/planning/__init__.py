"""What a design promises before the test is run: information, and duration."""
