"""What stands in for the world around a core: reference models, hosts and boards."""
