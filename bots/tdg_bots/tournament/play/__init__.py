"""Playing matches in worker processes, where a faulty agent harms only itself."""
