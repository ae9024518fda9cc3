"""The definitions of Karzanov (1998) as questions to z3. They share no code with what they test."""
