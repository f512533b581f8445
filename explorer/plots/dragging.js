import {disablePresses} from "../runtime/hooks.js"

export default (_args, plot, _data, {index}) => disablePresses(index.find_one(plot))
