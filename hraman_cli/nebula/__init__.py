"""The column density of H I in a planetary nebula, from its Raman He II 6545."""
