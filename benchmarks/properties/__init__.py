"""What must stay true, over seeded random cases."""
