"""The joint default of the banks that hold a country's deposits abroad (Rodríguez Bruné)."""
