"""The method `general`: shops with alternative machines, dates, setups and downtime, under every objective."""
