import {show} from "../../plots/pixels.js"

// The picture to compare with: the pinned result, or else the input.
export default ({seen, before, colour, levels}) => show(seen.data.pinned ?? seen.data.image, seen.data, before, colour, levels)
