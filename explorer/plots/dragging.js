const LONGEST_TIMER_MS = 2 ** 31 - 1

// Bokeh takes a pointer that rests for 300 ms as a press, and ignores its moves. No plot here uses presses.
// The threshold is private: without it, a drag only has to start promptly.
export default (_args, plot, _data, {index}) => {
  const gestures = index.find_one(plot)?.canvas_view?.ui_event_bus?.ui_gestures?.constructor
  if (gestures?.press_threshold) gestures.press_threshold = LONGEST_TIMER_MS
}
