"""Who may use the console: accounts, sign-ins, the brake on guessing, and the checks that every request passes."""
