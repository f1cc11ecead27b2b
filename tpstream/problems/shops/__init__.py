"""What flow shops and job shops share."""
