"""What the program says: findings, whose quantities become text in the reader's units."""
