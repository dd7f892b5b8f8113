"""Each type of IMGeluid object as rows of our layers. A link stays a gml:id until the whole file is read."""

from noisemap.register.read.objects import decisions, industry, networks, obstacles

MAPPINGS = networks.MAPPINGS | obstacles.MAPPINGS | industry.MAPPINGS | decisions.MAPPINGS
