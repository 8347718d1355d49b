"""Parts of methods that warn without locating the earthquake."""
