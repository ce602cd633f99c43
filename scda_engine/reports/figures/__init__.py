"""What is true of a plan: tables, costs and claims."""
