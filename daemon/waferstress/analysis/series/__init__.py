"""One film's stress through temperature and time. Stresses are in MPa here, and temperatures in degrees Celsius.

legs.py       cuts the temperatures into heating, cooling and holds
ramps.py      averages a leg's points into steps, and drops strays
scatter.py    finds how far the points scatter, from the points themselves
yielding.py   finds where a ramp leaves its elastic line
elastic.py    gives each ramp's elastic slope, allowing for the substrate (substrate_strain.py)
constants.py  turns slopes into the film's expansion and modulus
"""
