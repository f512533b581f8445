export default ({plot}) => plot.reset.emit()
