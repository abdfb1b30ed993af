# truck_fleet: three more trucks, two bays, no stock and no overhauls.
subsystems: {old_model: 12, new_model: 3}
teams: 2
