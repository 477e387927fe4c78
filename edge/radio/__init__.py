"""The DASH7 lo-rate receiver: IQ samples in, packets with the array's response out."""
