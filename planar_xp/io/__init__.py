"""Reading graphs from files, and writing files safely."""
