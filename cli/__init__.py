"""The tpstream command. Its modules import the heavy ones late, so that help and errors come at once."""
