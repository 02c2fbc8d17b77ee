"""What calculations share: their declaration, their base classes, and batches in parts."""
