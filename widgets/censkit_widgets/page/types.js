// What Python sends (see base/wire.py), and the little that this page asks of its host.

/**
 * @typedef {object} Cue How a mark arrives; `censkit.drawing.Cue` lists the effects.
 * @property {string} effect
 * @property {number} start
 * @property {number} end
 * @property {number} [until]
 * @property {string} [source]
 * @property {number[]} [turns]
 *
 * @typedef {object} Mark
 * @property {"line" | "area" | "points" | "text"} kind
 * @property {string} at Its x and then its y values, as shares of the panel: float32 in base64.
 * @property {string} colour
 * @property {number} opacity
 * @property {number} [width]
 * @property {number[]} [dashes]
 * @property {string} [marker]
 * @property {number} [size]
 * @property {string} [text]
 * @property {string} [anchor]
 * @property {number[]} [offset]
 * @property {boolean} [bold]
 * @property {boolean} [pinned] It keeps its place in the panel while the axes move.
 * @property {string} [name] What the pointer calls it. A mark without one is not read.
 * @property {string} [key]
 * @property {Cue} [cue]
 *
 * @typedef {object} Axis
 * @property {number[]} limits
 * @property {boolean} log
 * @property {string} label
 * @property {[number, string][]} ticks
 * @property {number} letters The room to keep for a tick's text.
 * @property {string} reads
 *
 * @typedef {object} Grip Without `values`, it takes any value on its axis.
 * @property {string} control
 * @property {string} label
 * @property {number} value
 * @property {number | null} [item]
 * @property {number[]} [values]
 * @property {number[]} [places]
 *
 * @typedef {{x: number, y: number, colour: string, rail?: string, across?: Grip, up?: Grip}} Handle
 * @typedef {{y: number, control: string, value: number, label: string, pressed: boolean}} Target
 *
 * @typedef {object} Panel
 * @property {string} name
 * @property {string} title
 * @property {string} explanation
 * @property {number} weight
 * @property {number} gutter
 * @property {number} switch When the last frame gives way to this one.
 * @property {Axis} x
 * @property {Axis} y
 * @property {Mark[]} marks
 * @property {Handle[]} handles
 * @property {Target[]} targets
 * @property {[number, number, string][]} readings
 *
 * @typedef {object} Frame
 * @property {Panel[][]} columns
 * @property {number[]} widths
 * @property {number} height
 * @property {[string, Mark[]][]} legend
 * @property {string} caption
 * @property {string[]} remarks
 * @property {{title: string, header: string[], rows: string[][]} | null} table
 * @property {string} [problem]
 *
 * @typedef {object} Question
 * @property {string} panel
 * @property {"x" | "y"} axis
 * @property {string} control The one whose handle places the guess.
 * @property {number} at Where the answer lies on the axis.
 * @property {number | null} beside Where on the x axis a guess along y is made.
 * @property {string} answer
 * @property {Frame | null} veiled
 *
 * @typedef {object} Timeline
 * @property {number} film Frames with the same number belong together.
 * @property {number} step
 * @property {number} last
 * @property {string} label
 * @property {number} seconds
 * @property {boolean} playing
 * @property {string[]} folded The buttons that wait behind More settings.
 *
 * @typedef {object} Scene
 * @property {Frame} frame
 * @property {number} order It rises when Python overrules this page's step or guess.
 * @property {string[]} tasks
 * @property {Timeline | null} timeline
 * @property {Question | null} question
 * @property {Guess | null} guess
 *
 * @typedef {{at: number, value: number, answer: string}} Guess
 * @typedef {{slider: string, place: number, frame: Frame}} Ahead
 * @typedef {{film: number, frames: [number, Frame][]}} Film
 * @typedef {{left: number, top: number, width: number, height: number}} Box
 * @typedef {{x: ArrayLike<number>, y: ArrayLike<number>}} Points
 * @typedef {{control: string, value: number, item?: number | null}} Message
 * @typedef {(message: Message, streamed?: boolean) => void} Send
 *
 * @typedef {object} Model A page with no kernel needs only `get`.
 * @property {(name: "scene" | "film") => string} get
 * @property {boolean} [alone] There is no kernel, so no handle is shown but a guess's.
 * @property {(event: string, listener: (content: any) => void) => void} [on]
 * @property {(event: string, listener: (content: any) => void) => void} [off]
 * @property {(message: Message) => void} [send]
 */

export {};
