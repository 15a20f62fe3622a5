"""What is estimated of each part type's life, and what its jobs and failures cost."""
