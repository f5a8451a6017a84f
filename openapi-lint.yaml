specs: [specs]
extends: recommended
