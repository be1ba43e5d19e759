from hybridsched.studies.compare import compare as compare  # ALIAS
