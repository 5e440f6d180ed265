"""The built-in methods, one family a file. They use nothing that a user's rule cannot."""
