"""The sections of the report. Each sentence is written in English and Spanish side by side."""
