"""From the array's response to where a tag is: one particle filter for each tag, in metres on the crossings."""
