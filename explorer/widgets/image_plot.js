import {averageWhenReducing} from "../runtime/hooks.js"

export default (_args, plot, _data, {index}) => averageWhenReducing(index.find_one(plot))
