import {averageWhenReducing, disablePresses} from "../runtime/hooks.js"

export default (_args, plot, _data, {index}) => {
  const view = index.find_one(plot)
  averageWhenReducing(view)
  disablePresses(view)  // for the wipe
}
