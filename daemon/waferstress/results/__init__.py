"""Result files, and the pages and tables made from them."""
