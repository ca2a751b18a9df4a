"""The CPU and CUDA devices, through the native core that the Node addon also uses."""
