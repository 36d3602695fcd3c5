BLOCKS: list[type] = []
