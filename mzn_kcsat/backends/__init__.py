"""What searches an encoded model."""
