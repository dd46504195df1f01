// Where the kernels, the stepper and their host keep what they share. Both TypeScript and AssemblyScript compile this.

/** At the start of memory. */
export enum Clock {
  /** The dump's time as two doubles, and again as two words. */
  high = 0,
  rest = 8,
  lowWord = 16,
  highWord = 20,
  /** A double: the number of the present time, from 1. */
  moment = 24,
  /** The instance whose kernel is running. */
  running = 32,
  /** How many slots have changed at the present time in earlier batches. */
  heldCount = 36,
  // The rest are flags.
  started = 40,
  /** There is no need to read on. */
  stopped = 44,
  rowsAreDue = 48,
  /** Dumping is off, and it has gone off at the present time. */
  isOff = 52,
  wentOff = 56,
  resetMoved = 60,
  watchedMoved = 64,
  /** The host has work at the end of every time. */
  asksAlways = 68,
  /** Two words for each slot. */
  values = 72,
}

/** At the start of each instance. Its counters follow, and then all that decides what a further step would do. */
export enum Head {
  // Doubles.
  /** The steps before the latest, or with no clock the time in the timers' units. */
  now = 0,
  /** The steps before the latest. */
  steps = 8,
  /** Routines leave their answer here. */
  deadline = 16,
  /** The steps taken or slept through. */
  taken = 24,
  /** While asleep: the first step that must be taken though no input changes. Otherwise 0. */
  wakeAt = 32,
  /** Steps since an input changed; at `nextTry` of them the host sees whether it can sleep. */
  quietSteps = 40,
  firstTry = 48,
  nextTry = 56,
  /** Steps before which an input had changed at another time than the edge before. */
  changesOffEdge = 64,
  /** Steps out of reset before which an input other than the reset had changed. */
  trafficOutside = 72,
  // Words.
  /** The low word of `taken`. */
  stepWord = 80,
  /** Whether the step was in reset. */
  inReset = 84,
  /** Its kernel's place in the table of functions. */
  kernel = 88,
  /** The host wants to hear of its next step. */
  asks = 92,
  /** Lists of the addresses at which its data, and then its reset, have the number of their latest change. */
  dataClasses = 96,
  resetClasses = 100,
  classesEnd = 104,
  /** The next instance of its domain, or 0. */
  next = 108,
  bytes = 112,
}

/** The instances that step on one edge of one clock. */
export enum DomainCell {
  // Doubles.
  steps = 0,
  /** The number of the time of the latest step, that time itself, and the ticks from the step before. */
  moment = 8,
  high = 16,
  rest = 24,
  period = 32,
  // Words. For the clock and its enable: eight times the slot, a mask of the bit, and that bit at a step.
  clock = 40,
  clockMask = 44,
  clockLevel = 48,
  enable = 52,
  enableMask = 56,
  enableLevel = 60,
  firstMember = 64,
  bytes = 72,
}

/** Why a slot's change is more than a value to store. */
export enum Notable {
  clock = 1,
  reset = 2,
  watched = 4,
}
