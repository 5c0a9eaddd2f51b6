"""What the rules on interfaces share: the edits that mend a join, and the words that describe them."""

# The label that most of them run on. Taking a zone's joins together spares tens of thousands of calls.
JOINS_OF_ZONE = "ZoneGridConnectivity_t"
