"""What users call for one sample, and the immutable results that they get back."""
