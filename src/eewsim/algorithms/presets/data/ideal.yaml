title: The ceiling for methods that estimate the source
source: After Minson, Meier, Baltay, Hanks & Cochran (2018), Science Advances 4
status: a ceiling, not a method that can be built
notes: >-
  This is an upper bound against which to judge real methods. At every moment it knows the rupture so far: the moment
  released, the area broken, and how hard this earthquake shakes for its size. It knows nothing of how the rupture will
  go on. It predicts with the same model that makes the true shaking, but cannot know the scatter from place to place.

  It needs no stations, links or processing time, but delivery to people takes its usual time. It is never ranked among
  the designs. A real method can warn more people than it does only by alerting more people needlessly.
knows_rupture: true
magnitude: {kind: given}
min_stations: 1
min_magnitude: 4.5
