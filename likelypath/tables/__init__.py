"""One reader and one writer for every CSV, TSV and XLSX file."""
