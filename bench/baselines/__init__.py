"""The simulation study without ira. Each `with_*` module has `latent` and `multinomial`, called alike."""
