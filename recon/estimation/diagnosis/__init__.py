"""Whether the measurements contradict the scenario, what the cause is, and the model that repairs it.

screen      the filter's own scores say whether anything is amiss. A healthy flight ends here
causes/     each possible cause is an error of unknown variance, added to the model
trial       one set of causes, solved and sized, with its likelihood
search      the likeliest set, and the causes that fit as well
repair      all of that in order, and what the user is told
"""
