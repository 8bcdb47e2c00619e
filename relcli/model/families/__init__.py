"""What a component is: how its parameters give its reliability."""
