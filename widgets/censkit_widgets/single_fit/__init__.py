"""What the widgets that take one sample's fit apart have in common."""
