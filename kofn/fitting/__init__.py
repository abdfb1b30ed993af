"""From records of inspections, failures and repairs to a case."""
