"""The values of λ at which columns enter and leave a regression path."""
