"""From stored records to tables, verdicts on claims, and figures."""
