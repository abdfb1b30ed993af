"""The study in Abdollahzadeh and Noroozi's paper. Each YAML file here also runs alone, with `kofn run`."""
