"""Local and global stability, and the sign certificates that prove them."""
