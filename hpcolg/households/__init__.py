"""What households do at given prices."""
